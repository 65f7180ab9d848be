"""The review page and a JSON API over a model that stays loaded."""
