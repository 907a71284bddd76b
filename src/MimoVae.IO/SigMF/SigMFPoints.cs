using System.Text.Json;

namespace MimoVae.IO;

/// <summary>A position in metres in SigMF's frame: x along the boresight, y to its left, and z up.</summary>
internal readonly record struct SigMFPoint(double X, double Y, double Z);

/// <summary>One spatial:element_geometry, with null for a point that is unknown or malformed.</summary>
internal sealed record SigMFPoints(SigMFPoint?[] Points)
{
    /// <summary>The geometry in a collection or a segment; null if it has none.</summary>
    public static SigMFPoints? In(JsonElement scope) =>
        scope.Optional("spatial:element_geometry") is { ValueKind: JsonValueKind.Array } points && points.GetArrayLength() > 0
            ? new([.. points.EnumerateArray().Select(Point)])
            : null;

    /// <summary>
    /// The points of one recording's channels. A geometry lists either just those, or the whole array.
    /// </summary>
    public SigMFPoint?[] Of(int channels, long channelIndex)
    {
        if (Points.Length == channels)
        {
            return Points;
        }

        return channelIndex + channels <= Points.Length
            ? Points[(int)channelIndex..((int)channelIndex + channels)]
            : new SigMFPoint?[channels];
    }

    private static SigMFPoint? Point(JsonElement entry)
    {
        JsonElement? point = entry.ValueKind == JsonValueKind.Object ? entry.Optional("point") : entry;
        if (point is not { ValueKind: JsonValueKind.Array } coordinates || coordinates.GetArrayLength() != 3)
        {
            return null;
        }

        double?[] numbers = [.. coordinates.EnumerateArray().Select(number => JsonFile.AsNumber(number))];
        return numbers is [{ } x, { } y, { } z] ? new SigMFPoint(x, y, z) : null;
    }
}
