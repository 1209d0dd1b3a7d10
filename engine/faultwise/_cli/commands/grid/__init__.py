"""The commands for grids: `restore`, `indices` and `locate`."""
