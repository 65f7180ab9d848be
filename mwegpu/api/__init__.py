"""What `import mwegpu` offers. Each function does what one command does."""
