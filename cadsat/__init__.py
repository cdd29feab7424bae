"""cadsat decides where everything goes inside a small satellite."""

__version__ = "0.1.0"
