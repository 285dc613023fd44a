"""What is asked: the general form, and how a rail case and its outages become one."""
