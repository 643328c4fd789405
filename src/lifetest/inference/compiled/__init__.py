"""A model's own generated functions, traced for the vector lanes: fits and draws by the million."""
