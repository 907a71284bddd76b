namespace MimoVae.IO;

/// <summary>The usable frames of .iqf files as one array shaped (frame, channel, sample), for work that reads them more than once.</summary>
internal sealed class KrakenRecording : NumericArray
{
    private readonly SurveyedFrame[] _frames;

    private KrakenRecording(SurveyedFrame[] frames, long[] shape)
        : base(frames[0].Path, "", shape, new('f', 4), isComplex: true, isColumnMajor: false)
    {
        _frames = frames;
        FixedLayout = "ces";
    }

    public static ArrayCatalog Catalog(IReadOnlyList<string> paths, CaptureFileOptions options)
    {
        List<SurveyedFrame> all = KrakenSurvey.Of(paths);
        SurveyedFrame[] usable = [.. all.Where(frame => frame.Rejection is null)];
        if (usable.Length == 0)
        {
            string why = KrakenSurvey.DescribeSkips(all).FirstOrDefault("It is empty.");
            throw FileError.In(paths[0], $"there is no usable KrakenSDR frame. {why}");
        }

        KrakenHeader first = usable[0].Frame.Header!;
        KrakenFormat.CheckElements(first, options);
        var catalog = new ArrayCatalog(paths[0], FileFormat.Kraken)
        {
            CarrierFrequencyHz = KrakenFormat.Stated(first.CentreHz),
            SampleRateHz = KrakenFormat.Stated(first.SampleRateHz),
        };
        catalog.Notes.Add(KrakenFormat.Note(first));
        catalog.Warnings.AddRange(KrakenSurvey.DescribeSkips(all));
        int clipped = usable.Count(frame => frame.Frame.Header!.ClippedChannels.Any());
        if (clipped > 0)
        {
            catalog.Warn($"The receiver clipped in {clipped} of {usable.Length} frames. Lower its gain.");
        }

        return catalog.Add(new KrakenRecording(usable, [usable.Length, first.Channels, first.Samples]));
    }

    internal override BoxReader OpenReader() => new Reader(this);

    private sealed class Reader(KrakenRecording recording) : FlatReader(recording)
    {
        private readonly long _samplesInFrame = recording.Length / recording._frames.Length;

        public override void Dispose()
        {
        }

        protected override void ReadRun<T>(long first, Span<T> destination)
        {
            while (!destination.IsEmpty)
            {
                (long index, long inFrame) = Math.DivRem(first, _samplesInFrame);
                int samples = (int)Math.Min(destination.Length / Parts, _samplesInFrame - inFrame);
                SurveyedFrame frame = recording._frames[index];
                long position = frame.Frame.Offset + KrakenHeader.Bytes + (inFrame * KrakenHeader.SampleBytes);
                using FileStream file = StreamReading.OpenFile(frame.Path, bufferSize: 0);
                ReadNumbers(file, position, recording.Type, destination[..(samples * Parts)]);
                destination = destination[(samples * Parts)..];
                first += samples;
            }
        }
    }
}
