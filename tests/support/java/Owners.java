import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import io.ocfl.api.MutableOcflRepository;
import io.ocfl.api.OcflOption;
import io.ocfl.api.model.ObjectVersionId;
import io.ocfl.api.model.VersionInfo;
import io.ocfl.core.OcflRepositoryBuilder;
import io.ocfl.core.extension.storage.layout.config.HashedNTupleLayoutConfig;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;
import org.fcrepo.storage.ocfl.CommitType;
import org.fcrepo.storage.ocfl.DefaultOcflObjectSessionFactory;
import org.fcrepo.storage.ocfl.OcflObjectSession;
import org.fcrepo.storage.ocfl.ResourceHeaders;
import org.fcrepo.storage.ocfl.cache.NoOpCache;
import org.fcrepo.storage.ocfl.validation.ObjectValidator;

/**
 * ocfl-java with its default settings, and Fedora's storage layer, for tests/support/owners.py.
 * Each line of input is a request in JSON, and gets one line as its answer. Bytes go as Base64.
 */
public class Owners {
    static final ObjectMapper MAPPER = new ObjectMapper()
            .registerModule(new JavaTimeModule())
            .disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS)
            .setSerializationInclusion(JsonInclude.Include.NON_NULL);

    final Path work;
    final MutableOcflRepository repository;

    Owners(Path root, Path work) {
        this.work = work;
        repository = new OcflRepositoryBuilder()
                .defaultLayoutConfig(new HashedNTupleLayoutConfig())
                .storage(storage -> storage.fileSystem(root))
                .workDir(work)
                .buildMutable();
    }

    public static void main(String[] arguments) throws IOException {
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        var output = new PrintStream(System.out, true, StandardCharsets.UTF_8);
        for (String line; (line = input.readLine()) != null; ) {
            var request = MAPPER.readTree(line);
            Object answer;
            try {
                var owners = new Owners(Path.of(request.get("root").asText()), Path.of(arguments[0]));
                answer = Map.of("result", owners.answer(request));
            } catch (RuntimeException error) {
                answer = Map.of("error", error.toString());
            }
            output.println(MAPPER.writeValueAsString(answer));
        }
    }

    Object answer(JsonNode request) throws IOException {
        var id = request.path("id").asText();
        switch (request.get("action").asText()) {
            case "write" -> write(id, request.get("files"));
            case "rollback" -> repository.rollbackToVersion(ObjectVersionId.version(id, request.get("to").asText()));
            case "read" -> { return read(); }
            case "fedora-write" -> writeResources(id, request.get("resources"));
            case "fedora-read" -> { return readResources(); }
            default -> throw new IllegalArgumentException(request.toString());
        }
        return true;
    }

    static ByteArrayInputStream bytes(JsonNode base64) {
        return new ByteArrayInputStream(MAPPER.convertValue(base64, byte[].class));
    }

    void write(String id, JsonNode files) {
        var version = new VersionInfo().setMessage("Created").setUser("Example Archive", "mailto:archive@example.org");
        repository.updateObject(ObjectVersionId.head(id), version, updater -> files.fields().forEachRemaining(
                file -> updater.writeFile(bytes(file.getValue()), file.getKey(), OcflOption.OVERWRITE)));
    }

    /** Opens and validates every object, and gives the bytes of its head state. */
    Object read() throws IOException {
        var objects = new TreeMap<String, Map<String, byte[]>>();
        for (var id : repository.listObjectIds().toList()) {
            var files = new TreeMap<String, byte[]>();
            for (var file : repository.getObject(ObjectVersionId.head(id)).getFiles()) {
                try (var stream = file.getStream()) {
                    files.put(file.getPath(), stream.readAllBytes());
                    stream.checkFixity();
                }
            }
            var findings = repository.validateObject(id, true);
            if (findings.hasErrors()) {
                throw new IllegalStateException(id + ": " + findings.getErrors());
            }
            objects.put(id, files);
        }
        return objects;
    }

    OcflObjectSession session(String id) {
        return new DefaultOcflObjectSessionFactory(repository, work, MAPPER, new NoOpCache<>(), new NoOpCache<>(),
                CommitType.NEW_VERSION, "Created", "Example Archive", "mailto:archive@example.org").newSession(id);
    }

    /** One version. Each resource has some headers, and its content unless it is external or being deleted. */
    void writeResources(String id, JsonNode resources) throws IOException {
        try (var session = session(id)) {
            for (var resource : resources) {
                var now = Instant.now();
                var headers = ResourceHeaders.builder(MAPPER.treeToValue(resource.get("headers"), ResourceHeaders.class))
                        .withHeadersVersion("1.0")
                        .withStateToken(Long.toHexString(System.nanoTime()))
                        .withCreatedDate(now)
                        .withLastModifiedDate(now)
                        .withMementoCreatedDate(now)
                        .withContentSize(-1)
                        .build();
                if (headers.isDeleted()) {
                    session.deleteContentFile(headers);
                } else {
                    session.writeResource(headers, resource.has("content") ? bytes(resource.get("content")) : null);
                }
            }
            session.commit();
        }
    }

    /** Has Fedora's validator judge every object, and gives each resource as Fedora's reader does. */
    Object readResources() throws IOException {
        var validator = new ObjectValidator(repository, MAPPER.readerFor(ResourceHeaders.class));
        var resources = new TreeMap<String, Object>();
        for (var id : repository.listObjectIds().toList()) {
            validator.validate(id, true);
            try (var session = session(id)) {
                for (var headers : session.streamResourceHeaders().toList()) {
                    try (var content = session.readContent(headers.getId())) {
                        var stream = content.getContentStream();
                        resources.put(headers.getId(), Map.of(
                                "headers", headers,
                                "content", stream.isPresent() ? stream.get().readAllBytes() : new byte[0],
                                "mementos", session.listVersions(headers.getId()).size()));
                    }
                }
            }
        }
        return resources;
    }
}
