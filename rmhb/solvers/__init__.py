"""Root finding and path following for any residual and Jacobian."""
