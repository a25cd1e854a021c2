"""The citations that several families share."""

CENTER_THESIS = "Thesis on center location"
