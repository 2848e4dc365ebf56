"""The fishery model, arrays to arrays. It knows nothing of files, geometry or SQL."""
