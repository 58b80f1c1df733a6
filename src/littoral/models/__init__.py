"""The models. They know nothing of files, figures or terminals."""
