"""The paper's systems, tables and figures."""
