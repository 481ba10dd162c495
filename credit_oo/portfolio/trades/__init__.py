"""The base class of trades, the `terms` that declare one, and the four basic types. `products` has the others."""
