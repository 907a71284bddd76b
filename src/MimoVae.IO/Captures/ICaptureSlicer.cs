namespace MimoVae.IO;

/// <summary>The captures that a file's array is cut into.</summary>
internal interface ICaptureSlicer
{
    int Count { get; }

    int Elements { get; }

    int Snapshots { get; }

    /// <summary>The snapshots at the end of each stretch that fill no capture.</summary>
    long LeftOver { get; }
}
