"""Finding expressions, and making a glossary of them."""
