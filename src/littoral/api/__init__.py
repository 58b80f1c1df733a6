"""The public functions, which join files to models, questions and reports."""
