using System.Numerics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using MimoVae.Channels;

namespace MimoVae.IO;

/// <summary>Saves and loads an array's calibration, so that any estimator can use what a model has learned.</summary>
public static class CalibrationFile
{
    private const string Format = "mimovae-calibration";
    private const string Responses = "element_responses";
    private const string Coupling = "coupling";

    /// <summary>The version of a file with <see cref="CalibrationParts"/>, which a reader of version 1 would skip.</summary>
    private const int VersionWithParts = 2;

    /// <summary>Writes every part of a calibration as JSON, each complex number as [real, imaginary].</summary>
    public static void Write(string path, ArrayCalibration calibration)
    {
        ArgumentNullException.ThrowIfNull(calibration);
        var parts = CalibrationParts.Of(calibration);
        string json = $$"""
            {
              "format": "{{Format}}",
              "{{FormatVersion.Field}}": {{(parts is null ? FormatVersion.Current : VersionWithParts)}},
              "{{Coupling}}": {{Pair(calibration.Coupling)}},
              "{{Responses}}": [
                {{string.Join(",\n    ", calibration.ElementResponses.Select(Pair))}}
              ]{{(parts is null ? "" : Lines(parts))}}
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
    public static ArrayCalibration Read(string path) => JsonFile.LooksLikeJson(path)
        ? JsonFile.Read(path, "a calibration", root => ReadJson(root, path))
        : Checked(ReadVector(path), coupling: default, path);

    /// <summary>Each part on a line of its own, after a comma.</summary>
    private static string Lines(CalibrationParts parts)
    {
        JsonElement json = JsonSerializer.SerializeToElement(parts, CalibrationPartsJson.Default.CalibrationParts);
        return string.Concat(json.EnumerateObject().Select(part => $",\n  \"{part.Name}\": {part.Value.GetRawText()}"));
    }

    private static ArrayCalibration Checked(Complex[] responses, Complex coupling, string path)
    {
        bool areUsable = responses.All(Complex.IsFinite) && responses.Any(response => response != 0);
        return responses.Length is >= 2 and <= Limits.Elements && areUsable && coupling.Magnitude <= 1
            ? new(responses, coupling)
            : throw FileError.In(
                path,
                $"a calibration needs a finite response for each of 2 to {Limits.Elements} elements, not all of them zero, and a coupling of at most 1.");
    }

    private static ArrayCalibration ReadJson(JsonElement root, string path)
    {
        if (root.Required("format").GetString() != Format)
        {
            throw new JsonException($"its \"format\" is not \"{Format}\".");
        }

        double version = root.Required(FormatVersion.Field).GetDouble();
        FormatVersion.Check(version, path, newest: VersionWithParts);
        Complex[] responses = [.. root.Required(Responses).EnumerateArray().Take(Limits.Elements + 1).Select(Number)];
        ArrayCalibration basic = Checked(responses, Number(root.Required(Coupling)), path);
        return version == VersionWithParts ? AddParts(root, basic, path) : basic;

        static Complex Number(JsonElement pair) =>
            pair.GetArrayLength() == 2
                ? new(pair[0].GetDouble(), pair[1].GetDouble())
                : throw new JsonException("a complex number must be [real, imaginary].");
    }

    private static ArrayCalibration AddParts(JsonElement root, ArrayCalibration basic, string path)
    {
        const string Advice = "Export the calibration again, or mend that part";
        try
        {
            return root.Deserialize(CalibrationPartsJson.Default.CalibrationParts)!.AddTo(basic);
        }
        catch (JsonException failure)
        {
            string place = FileError.Printable(failure.Path ?? "a part");
            throw FileError.In(path, $"{place} is incomplete, or is not the number or list that belongs there. {Advice}.", failure);
        }
        catch (ArgumentException failure)
        {
            throw FileError.In(path, $"the calibration is invalid: {FileError.Plain(failure).TrimEnd('.')}. {Advice}.", failure);
        }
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

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    AllowTrailingCommas = true,
    ReadCommentHandling = JsonCommentHandling.Skip,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(CalibrationParts))]
internal sealed partial class CalibrationPartsJson : JsonSerializerContext;
