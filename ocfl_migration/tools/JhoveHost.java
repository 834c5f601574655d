import edu.harvard.hul.ois.jhove.App;
import edu.harvard.hul.ois.jhove.ErrorMessage;
import edu.harvard.hul.ois.jhove.JhoveBase;
import edu.harvard.hul.ois.jhove.Message;
import edu.harvard.hul.ois.jhove.Module;
import edu.harvard.hul.ois.jhove.RepInfo;
import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;

/**
 * Keeps JHOVE loaded, which has no server mode of its own.
 *
 * <p>A question is one line: a module's class, a tab, and a path. So is the answer: "valid", "invalid" or
 * "unknown", JHOVE's release, and each error, with tabs between them.
 */
public class JhoveHost {
    public static void main(String[] arguments) throws Exception {
        PrintStream answers = new PrintStream(System.out, true, "UTF-8");
        System.setOut(System.err); // whatever a module prints is no answer
        BufferedReader questions = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
        App app = App.newAppWithName("Jhove");
        JhoveBase engine = new JhoveBase();
        engine.setBufferSize(131072);
        for (String line = questions.readLine(); line != null; line = questions.readLine()) {
            String[] question = line.split("\t", 2);
            answers.println(String.join("\t", answer(app, engine, question[0], new File(question[1]))));
        }
    }

    static List<String> answer(App app, JhoveBase engine, String moduleClass, File file) {
        RepInfo info = new RepInfo(file.getPath());
        info.setSize(file.length());
        try {
            Module module = (Module) Class.forName(moduleClass).getConstructor().newInstance();
            module.setDefaultParams(new ArrayList<>());
            engine.processFile(app, module, false, file, info);
        } catch (Exception | LinkageError | StackOverflowError | OutOfMemoryError failure) {
            return List.of("unknown", app.getRelease(), oneLine(failure.toString()));
        }
        List<String> fields = new ArrayList<>(List.of(status(info), app.getRelease()));
        for (Message message : info.getMessage()) {
            if (message instanceof ErrorMessage) {
                String detail = message.getSubMessage() == null ? "" : " " + message.getSubMessage();
                fields.add(oneLine(message.getMessage() + detail));
            }
        }
        return fields;
    }

    static String status(RepInfo info) {
        if (info.getWellFormed() == RepInfo.FALSE || info.getValid() == RepInfo.FALSE) {
            return "invalid";
        }
        return info.getValid() == RepInfo.TRUE ? "valid" : "unknown";
    }

    static String oneLine(String text) {
        return text.replaceAll("[\\s\\p{Cntrl}]+", " ");
    }
}
