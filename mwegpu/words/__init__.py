"""Words and their forms. A form is a spelling as it stands in the text; a word is the forms that count as one."""
