"""The paper's statements. A file is named for the number that the paper gives, or else for the section."""
