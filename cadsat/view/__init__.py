"""The preview picture and the report page."""
