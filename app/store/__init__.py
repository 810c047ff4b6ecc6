"""What the workbench keeps on disk: copies of services and logs, what-ifs, and studies."""
