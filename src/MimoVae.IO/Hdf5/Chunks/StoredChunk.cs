namespace MimoVae.IO;

/// <summary>Where one chunk of a dataset lies in its file.</summary>
/// <param name="Address">Its HDF5 address.</param>
/// <param name="Size">Its bytes as stored, which is after the filters.</param>
/// <param name="SkippedFilters">Bit i is set if the writer left out the dataset's filter i for this chunk.</param>
internal readonly record struct StoredChunk(ulong Address, ulong Size, uint SkippedFilters);
