"""Where the equations are sampled, and the residuals and Jacobians that follow."""
