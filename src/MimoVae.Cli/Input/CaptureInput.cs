using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>
/// The captures that a command works through once, from a file or from a stream. A command takes them from
/// <see cref="Read"/>, completes its outputs, and then calls <see cref="Finish"/>.
/// </summary>
internal abstract class CaptureInput : IDisposable
{
    public abstract int Elements { get; }

    public abstract int Snapshots { get; }

    /// <summary>The number of captures; null for a stream.</summary>
    public abstract int? Count { get; }

    /// <summary>The carrier that the flags give or the input states.</summary>
    public abstract double? CarrierFrequencyHz { get; }

    /// <summary>The array that the input describes.</summary>
    public virtual AntennaArray? Array => null;

    /// <summary>Whether the captures are a KrakenSDR's, whose circle is numbered clockwise.</summary>
    public abstract bool IsKraken { get; }

    /// <summary>Whether each result is to be written in place and flushed as it is made.</summary>
    public bool IsStream => Count is null;

    /// <summary>
    /// An item for every number in turn, without a capture where that was dropped or skipped. On Ctrl-C a file throws.
    /// A stream just ends, as it does when it fails, so that the results so far can be kept.
    /// </summary>
    public abstract IEnumerable<StreamedCapture> Read(CancellationToken cancellation);

    /// <summary>Says what a stream has lost, and throws the interruption or the failure that ended it.</summary>
    public virtual void Finish(Terminal terminal)
    {
    }

    public virtual void Dispose()
    {
    }
}
