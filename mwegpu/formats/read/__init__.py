"""Reading: a folder for each kind of file and a module for each format. What they all share stands here."""
