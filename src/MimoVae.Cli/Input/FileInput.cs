using MimoVae.Channels;
using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>The captures of a finished file.</summary>
internal sealed class FileInput(CaptureFile file) : CaptureInput
{
    public CaptureFile File => file;

    public override int Elements => file.Elements;

    public override int Snapshots => file.Snapshots;

    public override int? Count => file.Count;

    public override double? CarrierFrequencyHz => file.CarrierFrequencyHz;

    public override AntennaArray? Array => file.Array;

    public override bool IsKraken => file.IsKraken;

    public override IEnumerable<StreamedCapture> Read(CancellationToken cancellation)
    {
        foreach ((int index, Capture? capture) in file.WithGaps().Index())
        {
            cancellation.ThrowIfCancellationRequested();
            yield return new StreamedCapture(index, capture);
        }
    }
}
