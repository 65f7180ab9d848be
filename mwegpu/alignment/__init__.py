"""Word alignment: the models, their links, and what is built on links."""
