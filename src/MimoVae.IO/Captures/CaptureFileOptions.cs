namespace MimoVae.IO;

/// <summary>How to find the captures in a file. Whatever is left out is worked out from the file, or reported as ambiguous.</summary>
public sealed record CaptureFileOptions
{
    /// <summary>The variable that holds the samples, such as <c>Y</c>, <c>run.rx</c> or <c>group/data</c>.</summary>
    public string? Variable { get; init; }

    /// <summary>
    /// The meaning of each axis, such as <c>element,snapshot,capture</c> or its initials <c>esc</c>. The words are
    /// <c>capture</c> (any number of times), <c>element</c>, <c>snapshot</c> and <c>iq</c>.
    /// </summary>
    public string? Layout { get; init; }

    /// <summary>The number of elements. It settles which axis they are on, and a file with another number is refused.</summary>
    public int? Elements { get; init; }

    /// <summary>Cuts the recording into captures of this many snapshots. A shorter remainder is left out.</summary>
    public int? Snapshots { get; init; }

    /// <summary>Reads the file as headerless samples of this SigMF type, such as <c>cf32</c>, <c>ci16</c>, <c>cu8</c> or <c>ci16_be</c>.</summary>
    public string? RawFormat { get; init; }

    /// <summary>Conjugates the samples, for recordings with the opposite phase sign, as MATLAB's phased-array toolbox has.</summary>
    public bool Conjugate { get; init; }

    /// <summary>
    /// Removes DC offsets, as <see cref="Channels.Capture.WithoutMean"/> does. Captures of one snapshot lose the mean
    /// of the whole recording instead. A user whose gain is constant is removed with the offsets.
    /// </summary>
    public bool RemoveDc { get; init; }

    /// <summary>Skips captures that hold NaN or infinity, are all zeros, or have no imaginary part. Otherwise reading such a capture is an error.</summary>
    public bool SkipInvalid { get; init; }
}
