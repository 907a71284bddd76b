using System.Runtime.ExceptionServices;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>The captures of a pipe, a connection or KrakenSDR's files.</summary>
/// <param name="stream">The open stream.</param>
/// <param name="mostCaptures">Ends it after so many usable captures; null for no limit.</param>
/// <param name="isUnwanted">Ends it once this is true.</param>
internal sealed class StreamInput(CaptureStream stream, int? mostCaptures, Func<bool> isUnwanted) : CaptureInput
{
    private readonly LossTally _losses = new();
    private ExceptionDispatchInfo? _failure;

    public override int Elements => stream.Elements;

    public override int Snapshots => stream.Snapshots;

    public override int? Count => null;

    public override double? CarrierFrequencyHz => stream.CarrierFrequencyHz;

    public override bool IsKraken => stream.IsKraken;

    public override IEnumerable<StreamedCapture> Read(CancellationToken cancellation)
    {
        // The token goes to the stream alone, so that no wait is left half done when it is cancelled.
        IEnumerable<StreamedCapture> all = stream.WithGaps(cancellation).ToBlockingEnumerable(CancellationToken.None);
        using IEnumerator<StreamedCapture> items = all.GetEnumerator();
        while (_losses.Usable != mostCaptures && !isUnwanted() && TryMoveNext(items))
        {
            _losses.Add(items.Current);
            yield return items.Current;
        }

        stream.Dispose();
    }

    public override void Finish(Terminal terminal)
    {
        terminal.Warn(_losses.Warnings());
        _failure?.Throw();
    }

    public override void Dispose()
    {
        stream.Dispose();
        base.Dispose();
    }

    private bool TryMoveNext(IEnumerator<StreamedCapture> items)
    {
        try
        {
            return items.MoveNext();
        }
        catch (Exception failure)
        {
            _failure = ExceptionDispatchInfo.Capture(failure);
            return false;
        }
    }
}
