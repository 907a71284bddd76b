using MimoVae.IO;

namespace MimoVae.Cli;

/// <summary>Describes what the headers of KrakenSDR frames say.</summary>
internal static class KrakenInspection
{
    public static void Describe(List<SurveyedFrame> frames, Terminal terminal)
    {
        KrakenHeader[] headers = [.. frames.Select(frame => frame.Frame.Header).OfType<KrakenHeader>()];
        IEnumerable<string> outcomes = frames
            .CountBy(frame => frame.Rejection?.Cause.Describe() ?? "usable")
            .Select(outcome => $"{outcome.Value:N0} {outcome.Key}");
        terminal.Print("Frames", string.Join(", ", outcomes.DefaultIfEmpty("none")));
        if (headers.Length == 0)
        {
            return;
        }

        KrakenHeader typical = headers.FirstOrDefault(header => header.Kind == KrakenFrameKind.Data, headers[0]);
        terminal.Print("Hardware", typical.Hardware);
        terminal.Print("Settings", typical.DescribeSettings());
        terminal.Print("Frame numbers", $"{headers[0].Number} to {headers[^1].Number}");
        bool hasTimes = headers[0].Time is not null && headers[^1].Time is not null;
        terminal.Print("Time", hasTimes ? $"{headers[0].Time:u} to {headers[^1].Time:u}" : "not stated");

        IEnumerable<string> clipping = headers
            .Where(header => header.Kind == KrakenFrameKind.Data)
            .SelectMany(header => header.ClippedChannels)
            .Order()
            .CountBy(channel => channel)
            .Select(clipped => $"channel {clipped.Key} in {clipped.Value:N0} frame(s)");
        terminal.Print("Clipping", string.Join(", ", clipping.DefaultIfEmpty("none")));
    }
}
