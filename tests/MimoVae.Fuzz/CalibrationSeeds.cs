using System.Globalization;
using MimoVae.Inference;
using MimoVae.IO;

namespace MimoVae.Fuzz;

/// <summary>Files of format 2, whose calibration has every part.</summary>
internal static class CalibrationSeeds
{
    public static Seed Json(int elements)
    {
        string small = List(elements, n => $"[0.0{n}, 0.01]");
        string identity = List(elements, row => List(elements, column => row == column ? "[1, 0]" : "[0, 0]"));
        return Seed.Text("parts.json", $$"""
            {
              "format": "mimovae-calibration", "format_version": 2,
              "coupling": [0.1, 0], "element_responses": {{List(elements, n => $"[1, 0.{n}]")}},
              "positions": {{List(elements, n => string.Create(CultureInfo.InvariantCulture, $"[{n / 2.0}, 0]"))}},
              "coupling_matrix": {{List(elements, _ => small)}},
              "position_errors": {{small}},
              "noise_covariance": {{identity}},
              "offsets": {{small}},
              "warp": {"centres": [[-0.5, 0], [0.5, 0]], "width": 0.4, "weights": [[[0.01, 0]], [[-0.02, 0]]]},
              "pattern": {"centres": [[0, 0]], "width": 0.5, "weights": [{{small}}]},
              "direction_error": [1e-5, 0, 0]
            }
            """);
    }

    /// <summary>The release's model of a line, with such a calibration.</summary>
    public static Seed Model(string folder)
    {
        using var released = new MemoryStream(Seed.Fixture("line.mimovae").Bytes);
        VaeModel model = VaeModel.Load(released);
        string json = Path.Combine(folder, "parts.json");
        File.WriteAllBytes(json, Json(model.Array.Elements).Bytes);

        string path = Path.Combine(folder, "parts.mimovae");
        model.WithCalibration(CalibrationFile.Read(json)).Save(path);
        return Seed.Load(path);
    }

    private static string List(int count, Func<int, string> entry) => $"[{string.Join(", ", Enumerable.Range(0, count).Select(entry))}]";
}
