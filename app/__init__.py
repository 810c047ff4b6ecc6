"""The workbench in the browser. It needs the extra `app`, and `callout serve` starts it."""
