using MathNet.Numerics;

namespace MimoVae.IO;

/// <summary>
/// Turns KrakenSDR frames into a stream's captures. Each frame is filtered and cut by itself, and takes up as many
/// capture numbers as any other, whether or not it is used.
/// </summary>
internal sealed class KrakenDecoder
{
    /// <summary>A longer jump in the frames' numbers is taken for a restart of the receiver, or for damage.</summary>
    private const uint LongestGap = 1000;

    private readonly CaptureFeed _feed;
    private readonly CaptureFileOptions _options;
    private readonly KrakenScreen _screen = new();
    private CaptureCutter? _cutter;
    private ArgumentException? _misfit;
    private uint? _expectedNumber;

    public KrakenDecoder(CaptureFeed feed, CaptureFileOptions options)
    {
        _feed = feed;
        _options = KrakenFormat.Adapt(options, feed.Notes);
    }

    public long CapturesInFrame => _screen.First is null ? 1 : _cutter!.CapturesInStretch;

    /// <summary>Reads frames until the bytes end.</summary>
    public void ReadAll(ByteWindow bytes, string source)
    {
        var reader = new KrakenReader(bytes);
        while (ReadFrame(reader, source))
        {
        }
    }

    /// <summary>Reads one frame, and passes on its captures or the reason why it has none. Returns false at the end.</summary>
    public bool ReadFrame(KrakenReader reader, string source)
    {
        if (reader.Read(ChooseSink) is not { } frame)
        {
            return false;
        }

        // Junk takes up a number only if it is long enough to have been a frame.
        if (frame.JunkBytes > 0 && frame.JunkBytes < (_screen.First?.FrameBytes ?? long.MaxValue))
        {
            _feed.Log.Warn("junk", KrakenFormat.Describe(frame, source, frame.Damage!));
            return true;
        }

        CountLostFrames(frame.Header);
        bool isFirst = _screen.First is null;
        if (_screen.Admit(frame) is { } rejection)
        {
            _feed.Skip(CapturesInFrame, rejection.Cause, KrakenFormat.Describe(frame, source, rejection.Reason));
            return true;
        }

        if (isFirst)
        {
            Begin(frame.Header!);
        }

        Deliver(frame.Header!);
        return true;
    }

    private ChannelSink? ChooseSink(KrakenHeader header)
    {
        if (_screen.Check(header) is not null)
        {
            return null;
        }

        if (_screen.First is null)
        {
            Prepare(header);
        }

        _cutter?.Restart();
        return _cutter is null ? null : _cutter.Add;
    }

    /// <summary>Options that do not suit this header are an error only if its frame turns out to be whole.</summary>
    private void Prepare(KrakenHeader header)
    {
        _cutter = null;
        try
        {
            KrakenFormat.CheckElements(header, _options);
            double? sampleRateHz = KrakenFormat.Stated(header.SampleRateHz);
            _cutter = new CaptureCutter((int)header.Channels, header.Samples, sampleRateHz, _options);
        }
        catch (ArgumentException misfit)
        {
            _misfit = misfit;
        }
    }

    private void Begin(KrakenHeader header)
    {
        CaptureCutter cutter = _cutter ?? throw _misfit!;
        _feed.Notes.Add(KrakenFormat.Note(header));
        _feed.IsKraken = true;
        double? statedCarrierHz = KrakenFormat.Stated(header.CentreHz) + _options.BandOffsetHz;
        _feed.Describe(cutter, _options.CarrierFrequencyHz ?? statedCarrierHz);
        _feed.MultiplyLosses(cutter.CapturesInStretch);
    }

    private void Deliver(KrakenHeader header)
    {
        CaptureCutter cutter = _cutter!;
        string clipped = string.Join(", ", header.ClippedChannels);
        if (clipped.Length > 0)
        {
            _feed.Log.Warn("clipped", $"In frame {header.Number}, channel(s) {clipped} clipped. Lower the gain.");
        }

        double snapshotsPerSecond = cutter.Band?.WidthHz ?? _options.SampleRateHz ?? Math.Max(1, header.SampleRateHz);
        foreach (Complex32[] samples in cutter.TakeCaptures())
        {
            // The header has the time of the frame's end, and the snapshots that still wait lie before that.
            TimeSpan beforeEnd = TimeSpan.FromSeconds(cutter.Waiting / snapshotsPerSecond);
            _feed.Deliver(samples, header.Time - beforeEnd, isClipped: clipped.Length > 0);
        }
    }

    /// <summary>A live receiver leaves out the frames that were not fetched in time. Files hold whichever were saved.</summary>
    private void CountLostFrames(KrakenHeader? header)
    {
        uint? lost = header?.Number - _expectedNumber;
        if (_feed.IsLive && lost is > 0 and <= LongestGap)
        {
            string warning = $"The {lost} frame(s) before frame {header!.Number} did not arrive.";
            _feed.Drop(lost.Value * CapturesInFrame, warning);
        }

        _expectedNumber = (header?.Number ?? _expectedNumber) + 1;
    }
}
