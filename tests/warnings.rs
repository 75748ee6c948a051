//! What a run says when its result is in doubt.
