using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>The estimates in a file that <see cref="ResultWriter"/> wrote, or in any table with the columns capture and angle_deg.</summary>
public sealed class ResultFile
{
    private ResultFile(ResultBuilder results)
    {
        Estimates = results.Build().AsReadOnly();
        Space = results.Space;
        HasTracks = results.HasTracks;
        TrackProblem = results.TrackProblem;
    }

    /// <summary>
    /// Each capture's directions, standard errors, noise variance, status and doubts; null for a capture that was skipped.
    /// One that has no row is unresolved.
    /// </summary>
    public IReadOnlyList<ChannelEstimate?> Estimates { get; }

    /// <summary>Whether the directions have elevations.</summary>
    public bool IsPlanar => Space.HasElevation;

    /// <summary>What the directions are given in.</summary>
    internal DirectionSpace Space { get; }

    /// <inheritdoc cref="ResultBuilder.HasTracks"/>
    internal bool HasTracks { get; }

    /// <inheritdoc cref="ResultBuilder.TrackProblem"/>
    internal string? TrackProblem { get; }

    /// <summary>Reads a .csv, .json, .jsonl, .npz or .mat file.</summary>
    /// <exception cref="MimoVaeFormatException">The file is damaged, too new, or holds no results.</exception>
    public static ResultFile Read(string path) => new(NamedFields.Read(path)
        ?? throw FileError.In(
            path,
            $"the file holds no results, which have the columns capture, user and angle_deg. Give the file that estimation wrote."));
}
