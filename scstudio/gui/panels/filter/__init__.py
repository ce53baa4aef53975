"""The bar that sets the filter."""
