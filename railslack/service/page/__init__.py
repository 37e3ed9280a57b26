"""The planner's page. Each click is a job in a process of its own, so that it can be stopped."""
