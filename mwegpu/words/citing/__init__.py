"""The form in which a phrase is given."""
