using MimoVae.Ofdm;

namespace MimoVae.Cli;

/// <summary>What the inspect command says of an OFDM model.</summary>
internal static class OfdmInspection
{
    /// <summary>The container's magic and the model's tag.</summary>
    private static ReadOnlySpan<byte> Prefix => "MIMOVAE\0OFDM"u8;

    /// <summary>Describes the file if it is an OFDM model, and returns whether it is.</summary>
    public static bool TryDescribe(string path, Terminal terminal)
    {
        if (!FileKinds.IsModel(path) || !HasPrefix(path))
        {
            return false;
        }

        var model = OfdmModel.Load(path);
        terminal.Print("Model", model);
        terminal.Print(
            "Delays", $"{model.Grid.EarliestDelaySeconds * 1e9:F0} to {model.Grid.LatestDelaySeconds * 1e9:F0} ns");
        terminal.PrintCalibration(model.Array.Calibration);
        terminal.Print("Held-out risk", string.Join(", ", model.History.Select(epoch => $"{epoch.ValidationLoss:G3}")));
        foreach (string warning in model.Warnings)
        {
            terminal.Print("Warning", warning);
        }

        return true;
    }

    private static bool HasPrefix(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        return Prefix.SequenceEqual(reader.ReadBytes(Prefix.Length));
    }
}
