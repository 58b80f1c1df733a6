"""Results as people read them: text, figures and the HTML report."""
