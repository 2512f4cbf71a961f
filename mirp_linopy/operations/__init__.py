"""What a planner does with a plan while it runs."""
