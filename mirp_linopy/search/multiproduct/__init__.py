"""The search for `general`, under the rules of multiproduct."""
