namespace MimoVae.IO;

/// <summary>One frame of a file, and why it gives no capture if it does not.</summary>
internal sealed record SurveyedFrame(string Path, KrakenFrame Frame, Rejection? Rejection)
{
    public string Warning => KrakenFormat.Describe(Frame, Path, Rejection!.Reason);
}

/// <summary>Lists the frames in .iqf files, without keeping their samples.</summary>
internal static class KrakenSurvey
{
    public static List<SurveyedFrame> Of(IEnumerable<string> paths)
    {
        List<SurveyedFrame> frames = [];
        var screen = new KrakenScreen();
        foreach (string path in KrakenFiles.Expand(paths))
        {
            using FileStream file = StreamReading.OpenFile(path, bufferSize: 0);
            using var bytes = new ByteWindow(file, CancellationToken.None);
            var reader = new KrakenReader(bytes);
            while (reader.Read(_ => null) is { } frame)
            {
                frames.Add(new SurveyedFrame(path, frame, screen.Admit(frame)));
            }
        }

        return frames;
    }

    /// <summary>A sentence for each cause of skipping, with its count and its first frame.</summary>
    public static IEnumerable<string> DescribeSkips(IEnumerable<SurveyedFrame> frames) =>
        from frame in frames
        where frame.Rejection is not null
        group frame by frame.Rejection!.Cause into alike
        let others = alike.Count() - 1
        select alike.First().Warning + (others > 0 ? $" Skipped {others} more ({alike.Key.Describe()})." : "");
}
