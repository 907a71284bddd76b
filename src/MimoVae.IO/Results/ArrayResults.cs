using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Reads what an <see cref="ArraySink"/> writes.</summary>
internal static class ArrayResults
{
    private static readonly string[] UserFields =
    [
        ResultSchema.Angle, ResultSchema.Elevation, ResultSchema.Ux, ResultSchema.Uy, ResultSchema.Uz, ResultSchema.Bearing,
        ResultSchema.AngleError, ResultSchema.ElevationError, ResultSchema.BearingError, .. TrackFields.Names,
    ];

    /// <summary>The file's rows, or null if it has no version and so is not ours.</summary>
    public static ResultBuilder? Read(ArrayCatalog catalog)
    {
        if (catalog.Find(FormatVersion.Field) is not { } version)
        {
            return null;
        }

        FormatVersion.Check(version.ReadReal() is [var number] ? number : double.NaN, catalog.Path, ResultSchema.VersionWithUz);
        NumericArray angles = catalog.Choose(ResultSchema.Angle, _ => true, "angles");
        if (angles.Shape is not [var captures, var users and > 0])
        {
            throw FileError.Damaged(catalog.Path, $"{angles} is not shaped (capture, user)");
        }

        Dictionary<string, double[]?> fields = UserFields.ToDictionary(name => name, name => Values(name, angles.Length));
        double[]? status = Values(ResultSchema.Status, captures);
        double[]? noise = Values(ResultSchema.Noise, captures);
        double[]? doubtCodes = Values(ResultSchema.Doubts, captures);
        var results = new ResultBuilder(catalog.Path);
        if (fields[ResultSchema.Bearing] is not null && fields[ResultSchema.Uz] is null)
        {
            results.ExpectBearings();
        }

        for (int capture = 0; capture < captures; capture++)
        {
            Doubts doubts = DoubtNames.FromCode(doubtCodes?[capture] ?? 0)
                ?? throw FileError.Damaged(catalog.Path, $"the doubts of capture {capture} are no sum of their codes");
            results.AddCapture(capture, status?[capture] ?? 0, noise?[capture] ?? double.NaN, doubts);
            for (int user = 0; user < users; user++)
            {
                results.AddUser(capture, name => fields[name]?[(capture * users) + user] ?? double.NaN);
            }
        }

        return results;

        double[]? Values(string name, long length)
        {
            NumericArray? array = catalog.Find(name);
            if (array is not null && array.Length != length)
            {
                throw FileError.Damaged(catalog.Path, $"{array} does not match {angles}");
            }

            return array?.ReadReal();
        }
    }
}
