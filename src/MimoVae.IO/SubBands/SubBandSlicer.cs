using MathNet.Numerics;

namespace MimoVae.IO;

/// <summary>Cuts the sub-band of a file's array into captures. Each stretch of snapshots is filtered by itself, block by block.</summary>
internal sealed class SubBandSlicer : ICaptureSlicer
{
    private readonly CaptureSlicer _blocks;
    private readonly Func<CaptureCutter> _createCutter;

    public SubBandSlicer(NumericArray array, string layout, double? sampleRateHz, CaptureFileOptions options)
    {
        _blocks = new CaptureSlicer(array, layout, snapshots: null, inBlocks: true);

        // In a raw file of frames, the snapshots are their length, and each gives one capture.
        bool hasFrames = array is RawRecording && layout.Contains('c');
        CaptureFileOptions cutting = hasFrames ? options with { Snapshots = null } : options;
        _createCutter = () => new CaptureCutter(_blocks.Elements, _blocks.Recorded, sampleRateHz, cutting);

        CaptureCutter cutter = _createCutter();
        Snapshots = cutter.Snapshots;
        LeftOver = cutter.LeftOver;
        Count = CaptureSlicer.CheckCount(cutter.CapturesInStretch * _blocks.Stretches, array);
        Note = cutter.Band!.Note;
    }

    public int Count { get; }

    public int Elements => _blocks.Elements;

    public int Snapshots { get; }

    public long LeftOver { get; }

    public string Note { get; }

    /// <summary>The options' sign and DC removal are applied here too.</summary>
    public IEnumerable<Complex32[]> Read()
    {
        CaptureCutter cutter = _createCutter();
        foreach ((Complex32[] block, bool startsStretch) in _blocks.ReadBlocks())
        {
            if (startsStretch)
            {
                cutter.Restart();
            }

            cutter.AddToAll(block);
            foreach (Complex32[] samples in cutter.TakeCaptures())
            {
                yield return samples;
            }
        }
    }
}
