using System.Numerics;
using System.Text;
using System.Text.Json;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Saves and loads an array's calibration, so that any estimator can use what a model has learned.</summary>
public static class CalibrationFile
{
    private const string Format = "mimovae-calibration";
    private const string Responses = "element_responses";
    private const string Coupling = "coupling";

    /// <summary>Writes a calibration as JSON, each complex number as [real, imaginary].</summary>
    public static void Write(string path, ArrayCalibration calibration)
    {
        ArgumentNullException.ThrowIfNull(calibration);
        string json = $$"""
            {
              "format": "{{Format}}",
              "{{FormatVersion.Field}}": {{FormatVersion.Current}},
              "{{Coupling}}": {{Pair(calibration.Coupling)}},
              "{{Responses}}": [
                {{string.Join(",\n    ", calibration.ElementResponses.Select(Pair))}}
              ]
            }

            """;
        AtomicFile.Write(path, stream => stream.Write(Encoding.ASCII.GetBytes(json)));

        static string Pair(Complex value) => FormattableString.Invariant($"[{value.Real:R}, {value.Imaginary:R}]");
    }

    /// <summary>
    /// Reads what <see cref="Write"/> wrote, or a complex vector of the elements' responses in any array or text
    /// format.
    /// </summary>
    /// <exception cref="MimoVaeFormatException">The file is damaged, too new, or holds no calibration.</exception>
    public static ArrayCalibration Read(string path)
    {
        (Complex[] responses, Complex coupling) = JsonFile.LooksLikeJson(path)
            ? JsonFile.Read(path, "a calibration", root => ReadJson(root, path))
            : (ReadVector(path), default);
        bool areUsable = responses.All(Complex.IsFinite) && responses.Any(response => response != 0);
        return responses.Length is >= 2 and <= Limits.Elements && areUsable && coupling.Magnitude <= 1
            ? new(responses, coupling)
            : throw FileError.In(
                path,
                $"a calibration needs a finite response for each of 2 to {Limits.Elements} elements, not all of them zero, and a coupling of at most 1.");
    }

    private static (Complex[] Responses, Complex Coupling) ReadJson(JsonElement root, string path)
    {
        if (root.Required("format").GetString() != Format)
        {
            throw new JsonException($"its \"format\" is not \"{Format}\".");
        }

        FormatVersion.Check(root.Required(FormatVersion.Field).GetDouble(), path);
        return ([.. root.Required(Responses).EnumerateArray().Take(Limits.Elements + 1).Select(Number)], Number(root.Required(Coupling)));

        static Complex Number(JsonElement pair) =>
            pair.GetArrayLength() == 2
                ? new(pair[0].GetDouble(), pair[1].GetDouble())
                : throw new JsonException("a complex number must be [real, imaginary].");
    }

    private static Complex[] ReadVector(string path)
    {
        NumericArray array = ArrayCatalog.Open(path).Choose(null, IsVector, "the elements' complex responses");
        return IsVector(array)
            ? array.ReadComplex()
            : throw FileError.In(
                path, $"{array} is not a calibration, which is one complex response for each element.");

        static bool IsVector(NumericArray array) =>
            array.IsComplex && array.Length <= Limits.Elements && array.Shape.Count(length => length > 1) == 1;
    }
}
