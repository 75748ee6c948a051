//! Forces and random fields.
