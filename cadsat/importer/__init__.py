"""Making a project and its as-built layout from one STEP file of a whole satellite."""
