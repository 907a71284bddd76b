using System.Text.Json;
using System.Text.Json.Serialization;
using MimoVae.Channels;

namespace MimoVae.Evaluation;

/// <summary>
/// The finished cells of one recipe, a JSON file each. A file appears whole or not at all, so shards need no lock.
/// </summary>
internal sealed class CellStore(string folder)
{
    private const int Version = 1;

    private static readonly JsonSerializerOptions s_json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        WriteIndented = true,
    };

    public string PathOf(Cell cell, string extension = ".json") => Path.Combine(folder, cell.Name + extension);

    public bool Holds(Cell cell) => File.Exists(PathOf(cell));

    public void Write(Cell cell, object result) =>
        AtomicFile.Write(PathOf(cell), stream => JsonSerializer.Serialize(stream, new Envelope<object>(Version, result), s_json));

    public T[] Read<T>(Cell cell)
    {
        string path = PathOf(cell);
        try
        {
            Envelope<JsonElement> file = JsonSerializer.Deserialize<Envelope<JsonElement>>(File.ReadAllBytes(path), s_json)
                ?? throw new JsonException();
            if (file.Version != Version)
            {
                throw new MimoVaeFormatException(
                    $"The cell '{path}' has format {file.Version}, and this version of MimoVae reads format {Version}. "
                    + "Update MimoVae, or delete the file to compute it again.");
            }

            T[]? rows = file.Result.Deserialize<T[]>(s_json);
            return rows is not null && rows.All(row => row is not null) ? rows : throw new JsonException();
        }
        catch (JsonException failure)
        {
            throw new MimoVaeFormatException(
                $"The cell '{path}' is damaged. Delete it, and the next run computes it again.", failure);
        }
    }

    private sealed record Envelope<T>(int Version, T Result);
}
