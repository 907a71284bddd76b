using MimoVae.Channels;
using MimoVae.Tracking;

namespace MimoVae.IO;

/// <summary>
/// Reads what <see cref="TrackWriter"/> wrote, or any table with the columns capture, track and angle_deg.
/// </summary>
public static class TrackFile
{
    /// <summary>Each capture's tracks, without their gains.</summary>
    /// <exception cref="MimoVaeFormatException">The file is damaged, too new, or holds no tracks.</exception>
    public static IReadOnlyList<TrackedCapture> Read(string path)
    {
        ResultFile results = ResultFile.Read(path);
        return results.TrackProblem is { } problem
            ? throw FileError.In(path, $"{problem}")
            : [.. results.Estimates.Select(TrackConversion.ToTracks)];
    }
}
