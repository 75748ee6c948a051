//! Launchers, file systems and locks as clusters have them.
