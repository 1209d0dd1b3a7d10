"""Where the fault lies that has just tripped a switch, from failure rates and fault indicators. Start with `locate`."""
