"""How the paper's own tables and figures are written and drawn. workflow/rules/paper.smk has their rules."""
