namespace MimoVae.Channels;

/// <summary>The order of a capture's samples in a buffer.</summary>
public enum SampleOrder
{
    /// <summary>All snapshots of the first element, then those of the next, as in <see cref="Capture.Samples"/>.</summary>
    ByElement,

    /// <summary>One sample of each element, then the next snapshot, as a radio with one stream delivers them.</summary>
    BySnapshot,
}
