//! Changed indexes against fresh ones.
