"""Estimators and intervals as interchangeable methods: their protocol, registry and driver."""
