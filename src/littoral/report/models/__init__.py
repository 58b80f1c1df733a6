"""What only one kind of model has to show."""
